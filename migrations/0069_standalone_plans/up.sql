-- It is 1 for a plan that clients can change neither to nor from, such as a domain beside webspace.
INSERT INTO price_terms (section, term) VALUES ('plans', 'standalone');
