"""The engines that only a table needs."""
