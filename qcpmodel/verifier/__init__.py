"""The verifier. It shares no logic with lowering or search."""
