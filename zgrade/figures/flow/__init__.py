"""Signal-flow graphs: nodes in rows, branches as arcs, and labels in the room that is left."""
