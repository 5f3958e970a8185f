"""The only place with SQL. Functions take a connection; callers own the transactions."""
