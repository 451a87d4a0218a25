"""String removal and re-insertion under annealing, after Christiaens and Vanden Berghe, with moves of the sequence."""
