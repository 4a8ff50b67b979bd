"""Plans: the options of an analysis, and the file that lists a study's analyses."""
