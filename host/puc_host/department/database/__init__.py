"""The department's database, SQLite or PostgreSQL: its tables, and the ways of reading them."""
