"""The replay: one page that plays the recorded runs of a campaign."""
