"""The evaluator that follows the paper's rules one by one."""
