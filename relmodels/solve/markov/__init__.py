"""A kernel in; long-run measures and the MTSF out, in the kernel's own arithmetic.

``analysis`` puts each measure to ``longrun``, which makes it a question of balance for
``eliminate``. That hands an interlinked chain to ``blocks``, in the order that ``dissect`` finds.
``flow`` follows a small chain over time, and ``resolvent`` gives a large one's steps for that.
"""
