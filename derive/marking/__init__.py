"""Reading and judging students' answers."""
