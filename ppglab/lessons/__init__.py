"""What one lesson needs, a module a lesson: its dull plots, its experiments, its exercises."""
