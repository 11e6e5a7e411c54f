"""The result of a solve: its tables, its text and its cash flow."""

from isru.plan.result import Objective, Plan, Result, Shortfall, Status

__all__ = ["Objective", "Plan", "Result", "Shortfall", "Status"]
