"""All that only makes a solve faster. Without this folder, HiGHS solves the model as it stands.

Whatever is here must keep the optimum under any rows and any objective that a user adds.
"""
