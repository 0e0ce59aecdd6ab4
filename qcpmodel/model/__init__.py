"""Problems, results and the verifier. This package imports nothing else of ours."""
