"""SQL: queries with joins and subqueries, changes to rows, and the definitions of tables."""
