"""The benchmark behind docs/performance.md: campaigns, and the targets judged on them."""
