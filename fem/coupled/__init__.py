"""The solid joined to the seepage solver."""
