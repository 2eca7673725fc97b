"""The equilibrium of a large network with point queues, on only the slots in or near use."""
