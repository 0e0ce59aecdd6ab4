"""The local page of `qcpmodel serve`."""
