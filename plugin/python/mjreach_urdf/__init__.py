"""Rewrites a URDF or xacro file as a URDF that MuJoCo reads whole. Internal.

``mjreach attach`` runs it as a program. It needs neither MuJoCo nor the package ``mjreach``, and it
imports the libraries of ``mjreach[urdf]`` only when a file needs them.
"""
