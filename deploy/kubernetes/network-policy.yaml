apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: fleetrisk }
spec:
  podSelector:
    matchLabels: { app: fleetrisk }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app: fleetrisk }
