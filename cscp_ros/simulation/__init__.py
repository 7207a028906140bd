"""The true world, which only the sensors may see."""
