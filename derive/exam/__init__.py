"""Exams: questions, parts, points, the course file and problem files."""
