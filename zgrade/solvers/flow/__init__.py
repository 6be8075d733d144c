"""Signal-flow graphs: reading them, finding their paths and loops, and writing their gains."""
