"""The bodies of the methods of `Polyhedron`. Each checks its arguments and asks the engine."""
