apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: isochore
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: isochore
