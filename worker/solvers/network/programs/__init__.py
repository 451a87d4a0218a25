"""The flow model as programs for HiGHS."""
