"""Plots written straight to SVG. Matplotlib takes longer to load and to draw than a small case takes to solve."""
