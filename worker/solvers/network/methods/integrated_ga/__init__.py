"""Park, Choi and Kang's integrated GA, and the baseline that they compare it with."""
