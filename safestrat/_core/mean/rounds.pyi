from .sequence import MeanMethod

class Rounds(MeanMethod):
    def queued(self) -> list[int]: ...
