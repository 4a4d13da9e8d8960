apiVersion: v1
kind: Service
metadata:
  name: isochore
spec:
  selector:
    app.kubernetes.io/name: isochore
  ports:
    - { name: http, port: 80, targetPort: http }
