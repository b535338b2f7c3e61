"""The Patrol page."""
