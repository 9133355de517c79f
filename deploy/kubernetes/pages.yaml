apiVersion: v1
kind: Service
metadata: { name: fleetrisk-pages }
spec:
  selector: { app: fleetrisk, role: pages }
  ports: [{ port: 8470 }]
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: fleetrisk-pages
  # The limits of nginx.conf, for ingress-nginx. Another controller has its own names for them.
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: 100m
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-read-timeout: "600"
    nginx.ingress.kubernetes.io/limit-rps: "5"
    nginx.ingress.kubernetes.io/limit-burst-multiplier: "10"
spec:
  # Replace the name, here and in --allow-host, with your own.
  tls: [{ hosts: [fleet.example.org], secretName: fleetrisk-pages-tls }]
  rules:
    - host: fleet.example.org
      http:
        paths:
          - path: /
            pathType: Prefix
            backend: { service: { name: fleetrisk-pages, port: { number: 8470 } } }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: fleetrisk-pages }
spec:
  # An upload is held by the process that received it.
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels: { app: fleetrisk, role: pages }
  template:
    metadata:
      labels: { app: fleetrisk, role: pages, store: fleetrisk-data }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      restartPolicy: Always
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      # The store's volume is on one node at a time, so all that use it must be on that node.
      affinity:
        podAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - labelSelector: { matchLabels: { store: fleetrisk-data } }
              topologyKey: kubernetes.io/hostname
      volumes:
        - { name: users, secret: { secretName: fleetrisk-users, defaultMode: 288 } }
        - { name: tmp, emptyDir: {} }
        - { name: data, persistentVolumeClaim: { claimName: fleetrisk-data } }
      containers:
        - name: pages
          image: fleetrisk
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { memory: 4Gi }
          volumeMounts:
            - { name: users, mountPath: /secrets, readOnly: true }
            - { name: tmp, mountPath: /tmp }
            - { name: data, mountPath: /data }
          readinessProbe:
            timeoutSeconds: 5
            httpGet: { path: /health, port: 8470, httpHeaders: [{ name: Host, value: localhost }] }
          command:
            - fleetrisk
            - serve
            - --store=/data/store
            - --host=0.0.0.0
            - --port=8470
            - --users=/secrets/users
            - --allow-host=fleet.example.org
