"""Police patrol and dispatch on a graph of beats (Repasky, Wang and Xie, 2024)."""
