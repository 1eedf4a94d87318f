"""Problems as applications make them, with CVXPY and Clarabel as the oracle."""
