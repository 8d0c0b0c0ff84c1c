"""The deterministic terms, their removal, and checks of what they leave."""
