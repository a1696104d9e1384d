"""The simulated driver, who follows the prompts or cheats, and the roadside inspector."""
