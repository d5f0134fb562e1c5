-- An event of an unknown type waits for its meter, and not for any change of the catalog.
UPDATE held_events SET cause = 'type' WHERE cause = 'catalog' AND reason LIKE 'unknown type%';
