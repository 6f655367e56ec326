"""From a table as someone saved it to answers or covariates. Needs no database."""
