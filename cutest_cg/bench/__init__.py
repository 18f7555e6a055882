"""From a request to its runs and its report: plan, compute in worker processes, and store."""
