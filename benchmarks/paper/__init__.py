"""The simulations and data examples of Wang, Kurtek and Zhang (arXiv:2502.15000)."""
