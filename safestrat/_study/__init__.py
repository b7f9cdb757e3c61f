"""A study: several outcomes, guardrails, and one decision."""
