"""The compiled Markov chain. Ranks count from 0 in here, and listeners sit 16 to a block."""
