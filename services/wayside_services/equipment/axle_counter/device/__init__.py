"""The head and the evaluator."""
