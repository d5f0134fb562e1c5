-- ISO 3166 has no code for Kosovo. The European Commission and the banks use this one.
INSERT INTO countries (code, name) VALUES ('XK', 'Kosovo');
