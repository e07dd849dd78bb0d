"""The curvecast service and command line. Its Python names are not a public interface."""
