"""One solve from start to end: options, routes to an audited plan, and why there is none."""
