# One folder or one Check suite a topic.
