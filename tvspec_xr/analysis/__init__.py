"""From a result to the numbers that go into a test."""
