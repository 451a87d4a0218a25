"""Method `replan`: a plan for a changed network that departs little from the plan before."""
