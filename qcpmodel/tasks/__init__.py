"""The work of each public function and command."""
