"""The one seepage solver: Richards' equation, steady or in time."""
