"""Steps, derivations, theorems, notation and numbers, and the check that every step passes."""
