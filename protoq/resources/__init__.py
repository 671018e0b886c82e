"""The limits on gates, memory and recursion, and reports of progress.

The folder cannot be called `limits`: importing it would hide the public function `protoq.limits`.
"""
