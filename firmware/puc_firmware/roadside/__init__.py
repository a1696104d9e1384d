"""The front panel: four keys, eight rows of sixteen letters, a light and a buzzer."""
