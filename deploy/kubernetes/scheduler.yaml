apiVersion: v1
kind: Service
metadata: { name: fleetrisk-scheduler }
spec:
  selector: { app: fleetrisk, role: scheduler }
  ports: [{ port: 8786 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: fleetrisk-scheduler }
spec:
  replicas: 1
  selector:
    matchLabels: { app: fleetrisk, role: scheduler }
  template:
    metadata:
      labels: { app: fleetrisk, role: scheduler }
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
      volumes:
        - { name: certs, secret: { secretName: fleetrisk-scheduler, defaultMode: 288 } }
        - { name: tmp, emptyDir: {} }
      containers:
        - name: scheduler
          image: fleetrisk
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { memory: 4Gi }
          volumeMounts:
            - { name: certs, mountPath: /certs, readOnly: true }
            - { name: tmp, mountPath: /tmp }
          command:
            - dask
            - scheduler
            - --protocol=tls
            - --host=0.0.0.0
            - --port=8786
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
            - --tls-ca-file=/certs/ca.pem
            - --tls-cert=/certs/cert.pem
            - --tls-key=/certs/key.pem
