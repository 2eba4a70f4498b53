"""Running a class: variants, grading, feedback and export."""
