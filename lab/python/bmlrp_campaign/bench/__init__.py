"""The benchmark behind docs/reference/performance.md: campaigns, and the targets judged on them."""
